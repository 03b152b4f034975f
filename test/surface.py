"""List what other programs can rely on, from outside: the same code reads any release."""

import inspect
import io
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stdout, suppress
from importlib import import_module

import ros_dra

ROS_DRA = (sys.executable, "-m", "ros_dra")


def public_surface(scenario):
    """Everything. The caller keeps ROS on loopback."""
    return {
        "python": python_names(),
        "commands": commands(),
        "ros": ros_graph(scenario),
    }


def python_names():
    """Each name in ``ros_dra.__all__``, and each public method, with its parameters."""
    found = {}
    for name in ros_dra.__all__:
        thing = getattr(ros_dra, name)
        found[name] = _parameters(thing)
        if inspect.isclass(thing) and not issubclass(thing, Exception):
            for member, value in inspect.getmembers(thing):
                if not member.startswith("_"):
                    found[f"{name}.{member}"] = _parameters(value)
    return found


def _parameters(thing):
    try:
        return list(inspect.signature(thing).parameters)
    except (TypeError, ValueError):
        return []


def commands():
    """Each command, with its options and their choices as its help shows them."""

    def help_of(*words):
        with redirect_stdout(io.StringIO()) as text, suppress(SystemExit):
            import_module("ros_dra.cli.main").main([*words, "--help"])
        return text.getvalue()

    names = set(re.findall(r"^    (\w+) ", help_of(), re.MULTILINE)) - {"node"}
    found = {}
    for name in names:
        usage = help_of(name).partition("\n\n")[0]
        choices = ",".join(re.findall(r"\{(.*?)\}", usage))
        found[name] = sorted({*re.findall(r"--[\w-]+", usage), *re.findall(r"\w+", choices)})
    return found


def ros_graph(scenario, expected=None):
    """The topics and parameters of a simulated swarm and of a real robot.

    It listens until all that is expected has been seen; with no expectation, for 20 s.
    """
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        robot = ["robot", scenario, "--name=scout", f"--journal={folder}/"]
        for kind, words in {
            "swarm": ["swarm", scenario, "--time-scale=0.5", "--port=0", f"--out={folder}"],
            "robot": robot,
            "twist": [*robot, "--drive=twist"],
        }.items():
            found[kind] = _listen(words, expected and expected[kind])
    return found


def _listen(words, expected):
    import rclpy
    from rcl_interfaces.srv import ListParameters
    from rclpy.node import NodeNameNonExistentError

    if words[0] == "swarm":  # it claims the domain for itself, and takes the next if ours is held
        process = subprocess.Popen([*ROS_DRA, *words], stdout=subprocess.PIPE)
        domain = next(
            int(found[1]) for line in process.stdout if (found := re.search(rb"_ID=(\d+)", line))
        )
    else:
        process = subprocess.Popen([*ROS_DRA, *words], stderr=subprocess.DEVNULL)
        domain = int(os.environ["ROS_DOMAIN_ID"])
    seen = set()
    deadline = time.monotonic() + (90 if expected else 20)
    context = rclpy.Context()
    rclpy.init(args=[], context=context, domain_id=domain)
    probe = rclpy.create_node("probe", context=context)
    executor = rclpy.executors.SingleThreadedExecutor(context=context)
    client = probe.create_client(ListParameters, "/scout/robot/list_parameters")
    try:
        while time.monotonic() < deadline and not (expected and seen >= set(expected)):
            for name, space in probe.get_node_names_and_namespaces():
                if name == "probe" or space not in ("/", "/scout"):
                    continue
                for role, ask in (
                    ("publishes", probe.get_publisher_names_and_types_by_node),
                    ("subscribes to", probe.get_subscriber_names_and_types_by_node),
                ):
                    try:
                        ends = ask(name, space)
                    except NodeNameNonExistentError:
                        continue
                    node = f"{space.rstrip('/')}/{name}"
                    seen |= {f"{node} {role} {topic} {types[0]}" for topic, types in ends}
            answer = client.call_async(ListParameters.Request())
            rclpy.spin_until_future_complete(probe, answer, executor, timeout_sec=0.5)
            if answer.done():
                seen |= {f"/scout/robot has {name}" for name in answer.result().result.names}
    finally:
        process.terminate()
        process.communicate()
        probe.destroy_node()
        context.shutdown()
    own_to_ros = re.compile(r"/rosout|/parameter_events|type_description")
    return sorted(line for line in seen if not own_to_ros.search(line))
