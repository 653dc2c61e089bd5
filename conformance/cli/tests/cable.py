"""Two pseudo-terminals joined like the ends of a cable."""

import os
import select
import threading
import tty
from collections.abc import Callable


class Cable:
    """Both ends stay open while programs come and go. `requests` has each burst that the master has sent."""

    def __init__(self) -> None:
        self._from_master, self._master_end = os.openpty()
        self._from_slave, self._slave_end = os.openpty()
        for end in (self._master_end, self._slave_end):
            tty.setraw(end)
        self.master_port = os.ttyname(self._master_end)
        self.slave_port = os.ttyname(self._slave_end)
        self.requests: list[bytes] = []
        self.on_request: Callable[[bytes], None] = lambda burst: None
        self._is_cut = False
        self._relay = threading.Thread(target=self._carry, daemon=True)
        self._relay.start()

    def __enter__(self) -> "Cable":
        return self

    def __exit__(self, *_: object) -> None:
        self.cut()

    def _carry(self) -> None:
        while not self._is_cut:
            for source in select.select([self._from_master, self._from_slave], [], [], 0.1)[0]:
                burst = os.read(source, 4096)
                if source == self._from_master:
                    self.requests.append(burst)
                    self.on_request(burst)
                os.write(self._from_slave if source == self._from_master else self._from_master, burst)

    def cut(self) -> None:
        if self._is_cut:
            return
        self._is_cut = True
        self._relay.join()
        for descriptor in (self._from_master, self._master_end, self._from_slave, self._slave_end):
            os.close(descriptor)
