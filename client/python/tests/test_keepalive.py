import signal
import time

import pytest

import permopt
from permopt import _transport


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a way to freeze a process")
def test_pings_find_a_frozen_server(serve, endless, monkeypatch):
    """With the client's times cut to a tenth, all that can take a minute is a default of grpcio's."""
    quick = [(name, value // 10 if "_time" in name else value) for name, value in _transport._CHANNEL_OPTIONS]
    monkeypatch.setattr(_transport, "_CHANNEL_OPTIONS", quick)
    server = serve("--no-jobs")
    with permopt.Client(server.address) as client:
        events = iter(client.stream(endless, threads=1))
        next(events)
        server.process.send_signal(signal.SIGSTOP)
        frozen = time.monotonic()
        with pytest.raises(permopt.UnavailableError):
            list(events)
    assert time.monotonic() - frozen < 50
