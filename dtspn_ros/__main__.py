"""`python -m dtspn_ros` is the dtspn command."""

import sys

from dtspn_ros.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
