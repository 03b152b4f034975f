"""The order of the tests."""


def pytest_collection_modifyitems(items):
    """A worker takes a whole file. These take minutes, so if they came last the rest would idle."""
    items.sort(key=lambda item: item.path.name not in ("test_docs.py", "test_install.py"))
