#!/usr/bin/env python3
"""Times the language server's answers on a folder of Refal, each just after an edit.

Usage: editors/latency.py COMMAND FOLDER [ROUNDS]

It opens the folder's largest module. A round goes to one call in it, and before each request types
or deletes a blank there. The time is from sending that edit to having read the whole answer.
"""

import json
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any


class Server:
    def __init__(self, command: str) -> None:
        self.process = subprocess.Popen([command, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.count = 0

    def send(self, method: str, params: Any, **more: int) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def ask(self, method: str, params: Any) -> Any:
        self.count += 1
        self.send(method, params, id=self.count)
        while (message := self.receive()).get("id") != self.count:
            pass
        return message


def main(command: str, folder: Path, rounds: int) -> None:
    file = max(folder.glob("*.ref"), key=lambda path: path.stat().st_size)
    text = file.read_bytes().decode(errors="replace")
    document = {"uri": file.as_uri()}
    calls = [
        {"line": number, "character": found.start() + 1}
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text))
        if line.isascii() and not line.startswith("*") and (found := re.search(r"<[A-Z]", line))
    ]
    server, times, version = Server(command), dict[str, list[float]](), 0

    def note(name: str, start: float) -> None:
        times.setdefault(name, []).append((time.perf_counter() - start) * 1000)

    def edit(line: int) -> float:
        nonlocal version
        version += 1
        start, end = ({"line": line, "character": column} for column in (0, 1 - version % 2))
        change = {"range": {"start": start, "end": end}, "text": " " * (version % 2)}
        now = time.perf_counter()
        params = {"textDocument": {**document, "version": version}, "contentChanges": [change]}
        server.send("textDocument/didChange", params)
        return now

    def await_diagnostics() -> None:
        while server.receive().get("params", {}).get("version") != version:
            pass

    start = time.perf_counter()
    server.ask("initialize", {"rootUri": folder.as_uri(), "capabilities": {}})
    item = {**document, "languageId": "refal", "version": version, "text": text}
    server.send("textDocument/didOpen", {"textDocument": item})
    server.ask("textDocument/documentSymbol", {"textDocument": document})
    note("from the start to the first answer", start)
    server.ask("refal2rs/settled", None)
    note("from the start to all warnings and types", start)

    for position in calls[:: max(1, len(calls) // rounds)][:rounds]:
        place = {"textDocument": document, "position": position}
        whole = {"start": {"line": 0, "character": 0}, "end": {"line": len(text), "character": 0}}
        requests: dict[str, Any] = {
            "textDocument/hover": place,
            "textDocument/completion": place,
            "textDocument/definition": place,
            "textDocument/references": {**place, "context": {"includeDeclaration": True}},
            "textDocument/rename": {**place, "newName": "Renamed"},
            "textDocument/codeAction": {**place, "range": whole, "context": {"diagnostics": []}},
            "textDocument/documentSymbol": place,
            "textDocument/formatting": {**place, "options": {"tabSize": 2, "insertSpaces": True}},
            "textDocument/semanticTokens/full": place,
            "workspace/symbol": {"query": ""},
        }
        for method, params in requests.items():
            start = edit(position["line"])
            column = position["character"] + version % 2
            answer = server.ask(method, {**params, "position": {**position, "character": column}})
            note(method, start)
            assert "result" in answer or method.endswith("rename"), answer
        for name, wait in [("errors", await_diagnostics), ("all warnings and types", None)]:
            server.ask("refal2rs/settled", None)
            start = edit(position["line"])
            _ = wait() if wait else server.ask("refal2rs/settled", None)
            note(name, start)

    print(f"{file.name}, in milliseconds{'':15}  median  longest")
    for name, own in times.items():
        print(f"{name:42}{statistics.median(own):8.1f} {max(own):8.1f}")
    server.ask("shutdown", None)
    server.send("exit", None)
    server.process.wait()


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(sys.argv[1], Path(sys.argv[2]).resolve(), int(sys.argv[3]) if sys.argv[3:] else 20)
