"""One headless Chromium, and the models mounted below prefixes in one service on loopback."""

import os
import shutil
import socket
import threading

import pytest
from bicycles import bicycles

import mddg

from . import models

# The first has the same engine as the others, but starts no browser around each page.
BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
CHROMIUM = next(filter(None, map(shutil.which, BROWSERS)), None)


@pytest.fixture(scope="package")
def address(tmp_path_factory):
    fastapi, uvicorn = pytest.importorskip("fastapi"), pytest.importorskip("uvicorn")
    from mddg.web import create_app

    folder = tmp_path_factory.mktemp("models")
    networks = {model.__name__: model() for model in (bicycles, models.markup, models.wide, models.shelf)}
    networks |= {
        "lamp": models.lamp(folder),
        "catalogue": models.catalogue(folder),
        "bike": models.cargo_bike(),
    }
    service = fastapi.FastAPI()
    for name, network in networks.items():
        costs = "Price" if name in ("lamp", "bike") else None
        model = network if name in ("shelf", "bike") else None
        app = create_app(mddg.compile(network, threads=1), title=f"<i>{name}", costs=costs, model=model)
        service.mount(f"/{name}", app)
    server = uvicorn.Server(uvicorn.Config(service, log_level="warning", ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join()


@pytest.fixture(scope="package")
def context(address):
    if CHROMIUM is None:
        pytest.skip("the page is not tested: Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        # Chromium cannot start with a sanitizer's runtime preloaded.
        browser = driver.chromium.launch(executable_path=CHROMIUM, env=os.environ | {"LD_PRELOAD": ""})
        yield browser.new_context(base_url=address)
        browser.close()


@pytest.fixture
def page(context, address):
    """A page that must raise no error and load nothing from elsewhere."""
    page, faults = context.new_page(), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    page.on("request", lambda request: address in request.url or faults.append(request.url))
    yield page
    page.close()
    assert faults == []
