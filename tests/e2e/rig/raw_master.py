"""A master on a bare socket, for what a library would not send."""
import socket
import struct


def frame(transaction, unit, pdu):
    return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, unit) + pdu


def read_request(address, count=1, function=3):
    return struct.pack(">BHH", function, address, count)


class RawMaster:
    def __init__(self, port, host="127.0.0.1", source="127.0.0.1", tls=None):
        self.socket = socket.create_connection((host, port), 15, (source, 0))
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_hostname=host)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._stream = self.socket.makefile("rb")
        self._transaction = 0

    def send(self, unit, pdu):
        self._transaction = (self._transaction + 1) % 0x10000
        self.socket.sendall(frame(self._transaction, unit, pdu))
        return self._transaction

    def receive(self):
        """Transaction, unit and PDU; None once the gateway has closed the connection."""
        try:
            header = self._stream.read(7)
        except ConnectionResetError:
            return None
        if not header:
            return None
        transaction, protocol, length, unit = struct.unpack(">HHHB", header)
        assert protocol == 0
        return transaction, unit, self._stream.read(length - 1)

    def ask(self, unit, pdu):
        """Takes and gives a PDU: as bytes, or in hexadecimal if that is how it was given."""
        if isinstance(pdu, str):
            return self.ask(unit, bytes.fromhex(pdu)).hex(" ")
        transaction = self.send(unit, pdu)
        reply = self.receive()
        assert reply and reply[:2] == (transaction, unit), reply
        return reply[2]

    def close(self):
        self._stream.close()
        self.socket.close()
