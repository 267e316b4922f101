import pytest
from serving import Server, Vendor, new_store


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    store = new_store(tmp_path_factory.mktemp("service"))
    store.lab_file.write_text('name = "Length & Form Lab"\naddress = "1 Gauge Road"\n', "utf-8")
    with Server(store, "--proxy", "127.0.0.1") as running:
        yield running


@pytest.fixture
def store(server):
    return server.store


@pytest.fixture
def vendor(server):
    return Vendor(server)
