# Sourced by the other scripts. Installs the checkout into a virtual environment and sets:
#   root    the checkout
#   python  the environment's interpreter
#   ros     "sourced", "wheels" or "none"
#
# PYTHON chooses the interpreter, and ROS_DRA_VENV the environment's folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

say() { echo "ros_dra: $*" >&2; }

# The first Python from 3.10 to 3.13, for which there are ROS wheels; else any from 3.10 on.
# The distribution's comes first: it is built with optimisations that pyenv's lacks by default.
choose_python() {
    local beyond candidate system=
    if /usr/bin/python3 -c 'import ensurepip' 2>/dev/null; then
        system=/usr/bin/python3
    fi
    for beyond in 14 99; do
        for candidate in ${PYTHON:-$system python3 python3.13 python3.12 python3.11 python3.10}; do
            if "$candidate" -c "import sys; sys.exit(not (3, 10) <= sys.version_info < (3, $beyond))" 2>/dev/null; then
                echo "$candidate"
                return
            fi
        done
    done
    say "Python 3.10 or newer is needed. Install it, or name it in PYTHON."
    return 1
}

# install [EXTRAS], such as: install test,dev
install() {
    local extras=${1:-} base venv flags=() stamp wanted
    if [ -n "${ROS_DISTRO:-}" ] && python3 -c 'import rclpy' 2>/dev/null; then
        # The wheels must never sit on top of an installed ROS 2, so this has its own environment.
        ros=sourced base=python3 venv=${ROS_DRA_VENV:-$root/.venv-$ROS_DISTRO} flags=(--system-site-packages)
    else
        ros=wheels base=$(choose_python) venv=${ROS_DRA_VENV:-$root/.venv}
    fi
    python=$venv/bin/python
    if [ ! -x "$venv/bin/pip" ]; then
        say "making $venv"
        "$base" -m venv "${flags[@]}" "$venv" >/dev/null || {
            say "the virtual environment could not be made. On Debian and Ubuntu, install python3-venv."
            return 1
        }
        touch "$venv/COLCON_IGNORE"
    fi

    stamp=$venv/installed-$extras
    wanted="$root $(cksum <"$root/setup.py")"
    if ! grep -qsxF "$wanted" "$stamp"*; then # an install with further extras serves too
        say "installing; this takes a minute the first time"
        pip_install -e "$root${extras:+[$extras]}" || {
            tail -n 20 "$venv/install.log" >&2
            say "the install failed. All that pip said is in $venv/install.log."
            return 1
        }
        if [ "$ros" = sourced ] || pip_install --only-binary ros-rclpy -e "$root[ros]"; then
            echo "$wanted" >"$stamp"
        fi
    fi
    "$python" -c 'import rclpy' 2>/dev/null || ros=none
}

pip_install() {
    "$python" -m pip install --disable-pip-version-check "$@" >"$venv/install.log" 2>&1
}

# exec_pytest PYTHON [ARGUMENTS]. Many tests wait on other processes, so four run at a time.
# A sourced ROS 2 brings pytest plugins of its own, which a newer pytest cannot load.
exec_pytest() {
    unset PYTHONDONTWRITEBYTECODE # the tests start hundreds of processes
    PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 OMP_NUM_THREADS=1 \
        exec "$1" -m pytest -p xdist.plugin -n 4 --dist loadfile --max-worker-restart 0 "${@:2}"
}
