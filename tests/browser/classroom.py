"""Visitors that speak Streamlit's protocol directly, as thirty browsers would not fit in a test."""

import contextlib
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from explorer.widgets.pages import PAGES

LONG_SEARCH = "frames=120&signal=0&time_limit=120&seed={}"


class Visitor:
    def __init__(self, url, cleanup):
        address = url.replace("http", "ws") + "/_stcore/stream"
        connection = connect(address, subprotocols=["streamlit"], max_size=None, proxy=None)
        self.socket = cleanup.enter_context(connection)
        self.errors, self.waits = [], []

    def open(self, page, query=""):
        """Run a page once, and return its text and whether a job is still going."""
        request = BackMsg()
        request.rerun_script.page_name = "" if page == "compare" else page
        request.rerun_script.query_string = query
        began, elements = time.perf_counter(), []
        self.socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(self.socket.recv(timeout=120))
            if message.WhichOneof("type") == "script_finished":
                if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    break
                elements.clear()
            elements.append(message.delta.new_element)
        self.waits.append(time.perf_counter() - began)
        self.errors += [e.alert.body for e in elements if e.alert.format == Alert.ERROR]
        self.errors += [e.exception.message for e in elements if e.HasField("exception")]
        text = " ".join(element.markdown.body for element in elements)
        return text, any("-stop-" in element.button.id for element in elements)

    def wait_for(self, page, query, is_ready):
        for _ in range(240):
            text, working = self.open(page, query)
            if is_ready(text, working):
                return text
            time.sleep(0.5)
        raise AssertionError(f"{page}?{query} never got there: {text}")


def megabytes(process):
    return psutil.Process(process.pid).memory_info().rss / 1e6


@contextlib.contextmanager
def a_class(url, size=30, searchers=5):
    """Yield the visitors, once some have long searches going and the rest have toured the pages."""
    pages = list(PAGES)
    with contextlib.ExitStack() as cleanup, ThreadPoolExecutor(size) as pool:
        visitors = [Visitor(url, cleanup) for _ in range(size)]

        def search(index):
            visitors[index].wait_for(
                "compare",
                LONG_SEARCH.format(index),
                lambda text, working: working and "No method recovers" in text,
            )

        def browse(index):
            for page, query in (("compare", f"seed={index}"), (pages[1 + index % 4], "")):
                visitors[index].wait_for(page, query, lambda _, working: not working)

        list(pool.map(search, range(searchers)))
        list(pool.map(browse, range(searchers, size)))
        yield visitors
