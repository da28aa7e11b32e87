#!/usr/bin/env python3
"""Shows that each check of includes.py can fail: one fault at a time is put in a sound tree."""
import unittest

from includes import FOLDERS, Source, faults_of

SOUND = {
    "platform/clock.h": "/* Time. */\nlong clock_now(void);\n",
    "platform/linux/clock.c": '#include "platform/clock.h"\n#include <time.h>\n'
                              "long clock_now(void)\n{\n    return time(NULL);\n}\n",
    "config/value_keys.h": "/* Keys. */\n",
    "config/keys.h": "/* Keys. */\n",
    "config/odbc_ini.c": "#include <odbcinst.h>\n",
    "wire/low.h": "/* Low. */\nvoid low_run(void);\nextern const int low_table[2];\n",
    "wire/low.c": '#include "wire/low.h"\n#include <stdio.h>\n/* Not fopen(), nor errno. */\n',
    "wire/high.h": '/* High. */\n#include "wire/low.h"\n#include "platform/clock.h"\n',
    "link/link.h": '/* A link. */\n#include "wire/high.h"\n',
    "convert/value.c": '#include "config/value_keys.h"\n#include <sqlext.h>\n',
}
USES_HIGH = '#include "wire/high.h"\n'
LOW_RUN = "void low_run(void)\n{\n}\n"


def faults_with(additions: dict[str, str]) -> list[str]:
    return faults_of({path: Source(path, SOUND.get(path, "") + additions.get(path, ""))
                      for path in SOUND | additions})


class Checks(unittest.TestCase):
    def expect(self, additions: dict[str, str], words: str) -> None:
        faults = faults_with(additions)
        self.assertEqual(len(faults), 1, faults)
        self.assertIn(words, faults[0])

    def test_the_sound_tree_passes(self) -> None:
        self.assertEqual(faults_with({}), [])

    def test_a_row_names_only_rows_before_it(self) -> None:
        order = list(FOLDERS)
        for folder, below in FOLDERS.items():
            for name in below:
                named = name.rpartition("/")[0] if name.endswith(".h") else name
                self.assertLess(order.index(named), order.index(folder))

    def test_directions(self) -> None:
        self.expect({"base/up.c": USES_HIGH}, "base/ may not include wire/high.h")
        self.expect({"sql/beside.c": USES_HIGH}, "sql/ may not include wire/high.h")
        self.expect({"convert/value.c": '#include "link/link.h"\n'}, "may not include link/")
        self.expect({"convert/value.c": '#include "config/keys.h"\n'}, "may not include config/")
        self.expect({"base/up.c": '#include "../wire/high.h"\n'}, "nor a path from driver/")
        self.expect({"attic/old.c": ""}, "attic/ is not in the table")

    def test_circles(self) -> None:
        self.expect({"wire/low.c": USES_HIGH},
                    "wire/low.c includes wire/high.h; wire/high.h includes wire/low.h")
        self.expect({"wire/hidden.c": USES_HIGH + LOW_RUN}, "wire/hidden.c includes wire/high.h")
        self.expect({"wire/hidden.c": USES_HIGH + "const int low_table[2] = {1, 2};\n"},
                    "wire/hidden.c includes wire/high.h")
        self.expect({"wire/high.c": USES_HIGH + LOW_RUN},
                    "wire/low.h declares what wire/high.c defines")

    def test_the_system(self) -> None:
        self.expect({"wire/low.c": "#include <poll.h>\n"}, "poll.h is neither portable")
        self.expect({"platform/clock.h": "#include <time.h>\n"}, "time.h is neither portable")
        for name in "fopen", "realpath", "secure_getenv", "htole64", "strerror_r", "localtime_r":
            self.expect({"wire/low.c": f"void f(void)\n{{\n    {name}(0);\n}}\n"},
                        f"{name} is the system's")
        self.expect({"wire/low.c": "char path[PATH_MAX];\n"}, "PATH_MAX is the system's")

    def test_odbc(self) -> None:
        self.expect({"cluster/cluster.c": "#include <sql.h>\n"}, "sql.h is ODBC's")
        self.expect({"config/odbc_ini.c": "#include <sqlext.h>\n"}, "sqlext.h is ODBC's")
        self.expect({"config/keys.h": "#include <odbcinst.h>\n"}, "odbcinst.h is ODBC's")

    def test_openings(self) -> None:
        self.expect({"base/bare.h": "#ifndef BARE\n#endif\n"}, "opens with a comment")
        self.expect({"base/bare.h": "/* */\n"}, "opens with a comment")


if __name__ == "__main__":
    unittest.main()
