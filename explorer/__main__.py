"""`python -m explorer` is the `l1tucker2` command."""

from explorer.commands import main

if __name__ == "__main__":
    raise SystemExit(main())
