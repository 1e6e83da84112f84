"""A loopback server laid out like the hosts of the Copernicus DEM and ESA WorldCover.

@pytest.fixture
def server():
    with serving() as server:
        yield server
"""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import rasterio


def geotiff(values, west, south, degrees):
    """The bytes of a square tile."""
    height, width = values.shape
    transform = rasterio.Affine(degrees / width, 0, west, 0, -degrees / height, south + degrees)
    shape = {"height": height, "width": width, "count": 1, "dtype": values.dtype}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs="EPSG:4326", transform=transform, **shape) as file:
            file.write(values, 1)
        return memory.read()


def _edges(corner):
    """West and south of a corner such as N36W085."""
    signs = {"N": 1, "E": 1, "S": -1, "W": -1}
    return signs[corner[3]] * int(corner[4:]), signs[corner[0]] * int(corner[1:3])


def _filled(values, dtype):
    return np.full(np.shape(values) or (60, 60), values, dtype)


class TileServer(ThreadingHTTPServer):
    """`files` holds the body at each path, and `requests` the paths that were asked for.

    `faults` holds answers to give first at a path: a status, or a function of the handler.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests = {}, {}, []

    def add_copernicus(self, corner, heights_m=100, metres=30):
        """Serves a height, or an array with north at the top, at a corner such as N36W085."""
        spacing = {30: 10, 90: 30}[metres]
        name = f"Copernicus_DSM_COG_{spacing}_{corner[:3]}_00_{corner[3:]}_00_DEM"
        path = f"/{name}/{name}.tif"
        self.files[path] = geotiff(_filled(heights_m, "f4"), *_edges(corner), 1)
        return path

    def add_worldcover(self, corner, codes):
        path = f"/v200/2021/map/ESA_WorldCover_10m_2021_v200_{corner}_Map.tif"
        self.files[path] = geotiff(_filled(codes, "u1"), *_edges(corner), 3)
        return path

    def stop(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if faults := self.server.faults.get(self.path):
            fault = faults.pop(0)
            fault(self) if callable(fault) else self.send_error(fault)
        elif self.path in self.server.files:
            body = self.server.files[self.path]
            self.answer(body, {"Content-Length": len(body)})
        else:
            self.send_error(404)

    def answer(self, body, headers=None, status=200):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        """Keeps requests out of standard error, which tests of the commands read."""


@contextmanager
def serving():
    """A running server. Meanwhile, retries do not wait and no proxy is used for it."""
    server = TileServer()
    threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setattr("rfcoverage.readers.download.PAUSES_S", (0, 0, 0))
        try:
            yield server
        finally:
            server.stop()
