"""How long the configurator takes to redraw after a click, on each model against the camper.

    python benchmarks/redrawing.py ../shared/corpus/uvl/automotive01.uvl.xz

Besides the files, it takes a priced model with three domains of 10,000 values. It serves them all on a free
loopback port and drives one headless Chromium. A redraw lasts from the click until the frame with the new
state is painted. The models take turns, so that a busy machine slows all alike.
"""

import argparse
import contextlib
import multiprocessing
import shutil
import socket
import statistics
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from playwright.sync_api import sync_playwright

import mddg
from mddg.web import create_app

CAMPER = Path(__file__).parents[1] / "examples" / "camper.xml"
# Each round makes some choices in sight, spread over the page, and then resets.
ROUND = """async ([round, clicks]) => {
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const idle = async () => {
    while (document.body.ariaBusy !== "false") {
      await new Promise((done) => new MutationObserver((_, observer) => done(observer.disconnect()))
        .observe(document.body, { attributes: true }));
    }
    await painted();
  };
  const times = [];
  await idle();
  for (let k = 0; k < clicks; k++) {
    const open = [...document.querySelectorAll(
      '.value[data-state="open"], .feature[data-state="open"] .control, .slider input')].slice(0, 40);
    const target = open[(7 * round + 11 * k) % open.length];
    const [before, began] = [location.hash, performance.now()];
    if (target.type === "range") {
      target.value = Number(target.value) + (target.nextSibling ? 700 : -700);
      target.dispatchEvent(new Event("input"));
      target.dispatchEvent(new Event("change"));
    } else {
      target.click();
    }
    await idle();
    if (location.hash !== before) times.push(performance.now() - began);
  }
  document.getElementById("reset").click();
  await idle();
  return times;
}"""


def long_domains() -> mddg.Network:
    net = mddg.Network()
    height, depth, width = (net.variable(name, range(1, 10_001)) for name in ("height", "depth", "width"))
    net.add(height < depth, depth < width)
    net.minimize(height + 2 * depth + 3 * width)
    return net


def serve(diagrams: list[mddg.Diagram], listener: socket.socket) -> None:
    service = FastAPI()
    for number, diagram in enumerate(diagrams):
        service.mount(f"/{number}", create_app(diagram))
    uvicorn.Server(uvicorn.Config(service, log_level="warning", ws="none")).run([listener])


def measure(port: int, names: list[str], rounds: int, clicks: int) -> None:
    times: list[list[float]] = [[] for _ in names]
    with sync_playwright() as driver:
        program = shutil.which("chromium-headless-shell") or shutil.which("chromium")
        launched = driver.chromium.launch(executable_path=program)
        with contextlib.closing(launched) as browser:
            pages = [browser.new_page(viewport={"width": 1440, "height": 900}) for _ in names]
            for number, page in enumerate(pages):
                page.goto(f"http://127.0.0.1:{port}/{number}/")
                page.evaluate(ROUND, [rounds, clicks])
            for turn in range(rounds):
                for page, own in zip(pages, times, strict=True):
                    own += page.evaluate(ROUND, [turn, clicks])
    for name, own in zip(names, times, strict=True):
        median = statistics.median(own)
        ratio = median / statistics.median(times[0])
        print(f"{name}: {median:.0f} ms in the median of {len(own)} clicks, {ratio:.2f} times the camper")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, help="models, each of one file")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--clicks", type=int, default=4, help="in each round")
    options = parser.parse_args()
    networks = {file.name: mddg.read(file) for file in [CAMPER, *options.files]}
    networks["three domains of 10,000 values"] = long_domains()
    diagrams = [mddg.compile(network, threads=1) for network in networks.values()]
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = multiprocessing.get_context("spawn").Process(target=serve, args=(diagrams, listener))
        server.start()
        try:
            measure(listener.getsockname()[1], list(networks), options.rounds, options.clicks)
        finally:
            server.terminate()
            server.join()


if __name__ == "__main__":
    main()
