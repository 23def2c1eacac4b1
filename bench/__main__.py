"""The benchmark's command line."""

import argparse
import json

from bench import families


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench")
    commands = parser.add_subparsers(required=True)
    write = commands.add_parser("write", help="print a case as a problem file")
    write.add_argument("case", help=", ".join(map(families.pattern, families.FAMILIES)))
    write.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    try:
        problem = families.generate(arguments.case, arguments.seed)
    except ValueError as error:
        parser.error(str(error))
    print(json.dumps(problem, separators=(",", ":")))


main()
