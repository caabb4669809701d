#!/usr/bin/env python3
"""Has tshark read what `psk31 spots --report` sends to a listener on loopback: `reports.py PSK31_BINARY`."""

import socket
import struct
import subprocess
import sys
import tempfile
import unittest
import xml.etree.ElementTree as ET
from pathlib import Path

BINARY = str(Path(sys.argv.pop(1)).resolve())
RAW = ["--raw", "s16", "--rate", "8000"]
CALLS = [f"X{number % 10}A{chr(65 + number // 10)}{chr(65 + number % 23)}" for number in range(200)]
START, DIAL = 1748779200, 14_070_000


def over(call):
    words = [BINARY, "encode", f"CQ de {call} {call} JO31 k", "--mode", "bpsk250", "--freq", "1200", *RAW, "-o", "-"]
    return subprocess.run(words, capture_output=True, check=True).stdout + bytes(16_000)


def dissected(packets, folder):
    """They are written as a capture of raw IPv4, to IPFIX's port."""
    capture = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
    for packet in packets:
        loopback = socket.inet_aton("127.0.0.1")
        frame = struct.pack(">BBHIBBH4s4s", 0x45, 0, 28 + len(packet), 0, 64, 17, 0, loopback, loopback)
        frame += struct.pack(">4H", 50000, 4739, 8 + len(packet), 0) + packet
        capture += struct.pack("<4I", 0, 0, len(frame), len(frame)) + frame
    (folder / "sent.pcap").write_bytes(capture)
    return subprocess.run(["tshark", "-r", folder / "sent.pcap", "-T", "pdml"], capture_output=True, check=True).stdout


def records(tree):
    """Each as its fields' bytes, by their numbers."""
    for flow in tree.iter("field"):
        if flow.get("show", "").startswith("Flow "):
            own = [field for field in flow if field.get("name") == "cflow.enterprise_private_entry"]
            fields = {int(field.get("showname").split("Type ")[1].split(":")[0]): field.get("value") for field in own}
            if (time := flow.find(".//field[@name='cflow.abstimestart']")) is not None:
                fields[150] = time.get("value")
            yield {number: bytes.fromhex(value) for number, value in fields.items()}


class Reports(unittest.TestCase):
    def test_tshark_reads_every_call_once(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        listener = self.enterContext(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        listener.bind(("127.0.0.1", 0))
        (folder / "band.raw").write_bytes(b"".join(over(call) for call in CALLS + CALLS[-5:]))
        station = ["--call", "n0call", "--locator", "JJ00aa", "--dial", str(DIAL), "--start", "2025-06-01T12:00:00Z"]
        address = f"127.0.0.1:{listener.getsockname()[1]}"
        subprocess.run([BINARY, "spots", folder / "band.raw", *RAW, "--report", address, *station], capture_output=True, check=True)
        listener.setblocking(False)
        packets, ports = [], set()
        with self.assertRaises(BlockingIOError):
            while True:
                packet, sender = listener.recvfrom(65536)
                packets.append(packet)
                ports.add(sender[1])
        self.assertEqual(len(ports), 1)
        self.assertTrue(len(packets) > 3 and all(1000 < len(packet) < 1232 for packet in packets[:-1]))

        # tshark 4.0 forgets a template that has only strings, as the listener's has. So it is told the call sign's length.
        template = bytes.fromhex("0003 0024 9992 0003 0001 8002 ffff 0000768f 8004 ffff 0000768f 8008 ffff 0000768f 0000")
        self.assertEqual([packet[16:].startswith(template) for packet in packets[:4]], [True, True, True, False])
        packets = [packet.replace(template, template.replace(b"\xff\xff", b"\0\7", 1)) for packet in packets]
        tree = ET.fromstring(dissected(packets, folder))
        self.assertEqual([field.get("showname") for field in tree.iter("field") if field.get("name") == "_ws.expert"], [])
        senders = [record for record in records(tree) if 1 in record]
        listeners = [(record[2], record[4], record[8][:6]) for record in records(tree) if 2 in record]
        self.assertEqual(listeners, [(b"\6N0CALL", b"JJ00aa", b"psk31 ")] * len(packets))
        self.assertEqual([record[1].decode() for record in senders], CALLS)
        first = senders[0]
        self.assertEqual((int.from_bytes(first[5]), first[10], first[11], first[3]), (DIAL + 1200, b"PSK250", b"\1", b"JO31"))
        self.assertIn(int.from_bytes(first[150]) - START, range(4))


unittest.main()
