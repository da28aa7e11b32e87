#!/usr/bin/env python3
"""Checks the shape of driver/: which way includes point, and where the system is named.

Usage: .ci/includes.py [DRIVER-FOLDER]. Prints each fault, and exits with 1 if there is one.
"""
import functools
import re
import subprocess
import sys
from collections import Counter, deque
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Iterator

# Lowest first. A folder may include what its row names, and all that those folders may.
FOLDERS: dict[str, list[str]] = {
    "platform": [],
    "platform/linux": ["platform"],
    "base": ["platform"],
    "config": ["base"],
    "sql": ["base"],
    "wire": ["base"],
    "link": ["wire", "config/link_options.h"],
    "hosts": ["link", "config"],
    "session": ["wire", "sql", "config"],
    "backend": ["session", "hosts"],
    "routing": ["backend"],
    "routing/modes": ["routing"],
    "execution": ["routing"],
    "recovery": ["execution"],
    "cluster": ["recovery", "routing/modes"],
    "convert": ["wire", "config/value_keys.h"],
    "odbc/handles": ["convert", "cluster"],
    "odbc/descriptors": ["odbc/handles"],
    "odbc/queries": ["odbc/descriptors"],
    "odbc/columns": ["odbc/queries"],
    "odbc/parameters": ["odbc/columns"],
    "odbc/cursors": ["odbc/columns"],
    "odbc/edits": ["odbc/cursors", "odbc/parameters"],
    "odbc/statements": ["odbc/edits"],
    "odbc/connections": ["odbc/statements"],
    "odbc/catalog": ["convert", "cluster"],
    "odbc/info": ["odbc/handles"],
    "api": ["odbc/connections", "odbc/catalog", "odbc/info"],
}

# Of ISO C, not errno.h, locale.h, signal.h, threads.h, time.h or wchar.h: the system shows in them.
PORTABLE_HEADER = re.compile(
    r"(assert|ctype|float|inttypes|limits|math|std(align|arg|atomic|bool|def|int|io|lib)|string"
    r"|emmintrin|openssl/\w+|sodium|zlib|zstd|turnout)\.h")
ODBC_HEADER = re.compile(r"(sql|sqlext|sqltypes|sqlucode|sqlspi|odbcinst|odbcinstext)\.h")
ODBC_USERS = ("api/", "odbc/", "convert/")
DSN_READER = "config/odbc_ini.c"

# Portable headers, and the libraries' own, declare what these do. Only the calls that work on
# memory alone are for use outside platform/.
LEAKED_HEADERS = "errno pthread stdio stdlib string time unistd".split()
MEMORY_CALL = re.compile(
    r"mem\w+|str(?!error|ftime|ptime|signal|coll|xfrm)\w+|v?snprintf|[mc]alloc|realloc|free"
    r"|qsort(_r)?|bsearch|l{0,2}abs|abort|explicit_bzero|sizeof|void|int|__\w+")
SYSTEM_NAME = re.compile(r"\b(errno|PATH_MAX|NAME_MAX|ssize_t|off_t|time_t|pthread_\w+)\b")

COMMENT_OR_LITERAL = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.S)
DIRECTIVE = re.compile(r"^[ \t]*#(?:.*\\\n)*.*", re.M)
CALL = re.compile(r"(?<![.\w])(?<!->)(\w+) ?\(")


@dataclass
class Source:
    path: str
    text: str

    @functools.cached_property
    def code(self) -> str:
        return COMMENT_OR_LITERAL.sub(" ", self.text)

    @functools.cached_property
    def includes(self) -> list[str]:
        return re.findall(r'^[ \t]*#[ \t]*include[ \t]*["<](.+?)[">]', self.text, re.M)

    @functools.cached_property
    def declarations(self) -> list[str]:
        """What stands at file scope, with each body as {}."""
        outer, depth = "", 0
        for piece in re.split(r"([{}])", DIRECTIVE.sub("", self.code)):
            depth -= piece == "}"
            outer += piece if depth == 0 else ""
            depth += piece == "{"
        outer = re.sub(r"__attribute__\(\((?:[^()]|\([^()]*\))*\)\)", "", outer)
        return [part.strip() for part in re.split(r";|(?<=\)\n\{\})", outer)]

    def names(self, is_wanted: re.Pattern[str]) -> set[str]:
        found = (re.search(r"(\w+)\s*(?:[(\[=]|$)", declaration)
                 for declaration in self.declarations if is_wanted.match(declaration))
        return {name[1] for name in found if name}

    @functools.cached_property
    def exported(self) -> set[str]:
        """The functions and data that a header declares, or that a .c defines for others."""
        shape = r"extern\b|.*\)$" if self.path.endswith(".h") else r".*(\)\n\{\}$|=)"
        return self.names(re.compile(rf"(?!static\b|typedef\b|_Static_assert)({shape})", re.S))


Tree = dict[str, Source]


def folder_of(path: str) -> str:
    return str(PurePosixPath(path).parent)


def reach_of(folder: str) -> set[str]:
    below = (reach_of(name) if name in FOLDERS else {name} for name in FOLDERS[folder])
    return {folder}.union(*below)


def check_directions(tree: Tree) -> Iterator[str]:
    for path, source in tree.items():
        folder = folder_of(path)
        if folder not in FOLDERS:
            yield f"{path}: {folder}/ is not in the table of folders"
            continue
        reach = reach_of(folder)
        for header in source.includes:
            if header in tree and not reach & {header, folder_of(header)}:
                yield f"{path}: {folder}/ may not include {header}"


def module_graph(tree: Tree) -> dict[str, dict[str, str]]:
    """For each module, those that it needs, and why."""
    declared_in = {name: path for path in tree if path.endswith(".h")
                   for name in tree[path].exported}

    def headers_served(path: str) -> list[str]:
        served = (declared_in.get(name, path) for name in sorted(tree[path].exported))
        return [header for header in served if header != path]

    def module_of(path: str) -> str:
        served = Counter(headers_served(path))
        is_adopted = served and path[:-2] + ".h" not in tree
        return (served.most_common(1)[0][0] if is_adopted else path)[:-2]

    modules = {path: module_of(path) for path in tree}
    graph: dict[str, dict[str, str]] = {module: {} for module in modules.values()}
    for path, module in modules.items():
        for header in filter(tree.__contains__, tree[path].includes):
            graph[module].setdefault(modules[header], f"{path} includes {header}")
        for header in headers_served(path):
            graph[modules[header]].setdefault(module, f"{header} declares what {path} defines")
    for module, needs in graph.items():
        needs.pop(module, None)
    return graph


def shortest_circle(graph: dict[str, dict[str, str]], start: str) -> list[str]:
    paths, seen = deque([[start]]), set()
    while paths:
        path = paths.popleft()
        for module in graph[path[-1]]:
            if module == start:
                return path
            if module not in seen:
                seen.add(module)
                paths.append(path + [module])
    return []


def check_circles(tree: Tree) -> Iterator[str]:
    graph = module_graph(tree)
    shown: set[str] = set()
    for circle in sorted((shortest_circle(graph, module) for module in graph), key=len):
        if not shown.issuperset(circle):
            shown.update(circle)
            steps = (graph[one][other] for one, other in zip(circle, circle[1:] + circle))
            yield "a circle of modules: " + "; ".join(steps)


@functools.cache
def system_calls() -> set[str]:
    program = "".join(f"#include <{header}.h>\n" for header in LEAKED_HEADERS)
    declared = subprocess.run(["cc", "-E", "-dD", "-D_GNU_SOURCE", "-"], input=program,
                              text=True, capture_output=True, check=True).stdout
    return {name for name in CALL.findall(declared) if not MEMORY_CALL.fullmatch(name)} - {
        "if", "for", "while", "return"}


def check_system(tree: Tree) -> Iterator[str]:
    """Only a system's own folder may name it. Nothing else may include that, so none leaks."""
    for path, source in tree.items():
        if folder_of(path).startswith("platform/"):
            continue
        for header in source.includes:
            if not (header in tree or PORTABLE_HEADER.fullmatch(header)
                    or ODBC_HEADER.fullmatch(header)):
                yield f"{path}: {header} is neither portable nor a path from driver/"
        own = source.names(re.compile(r"static\b"))
        calls = set(CALL.findall(source.code)) & system_calls() - own
        for name in sorted(calls.union(SYSTEM_NAME.findall(source.code))):
            yield f"{path}: {name} is the system's; go through platform/"


def check_odbc(tree: Tree) -> Iterator[str]:
    for path, source in tree.items():
        for header in filter(ODBC_HEADER.fullmatch, source.includes):
            if not (path.startswith(ODBC_USERS) or (path, header) == (DSN_READER, "odbcinst.h")):
                yield f"{path}: {header} is ODBC's, which {folder_of(path)}/ must not know"


def check_openings(tree: Tree) -> Iterator[str]:
    for path, source in tree.items():
        if path.endswith(".h") and not re.match(r"/\*[\s*]*[^\s*/]", source.text):
            yield f"{path}: a header opens with a comment on what its module is for"


def faults_of(tree: Tree) -> list[str]:
    checks = check_directions, check_circles, check_system, check_odbc, check_openings
    return [fault for check in checks for fault in check(tree)]


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "driver"
    texts = {file.relative_to(root).as_posix(): file.read_text(encoding="utf-8")
             for file in sorted(root.rglob("*.[ch]"))}
    tree = {path: Source(path, text) for path, text in texts.items()}
    faults = faults_of(tree) if tree else [f"{root} holds no source"]
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
