"""A container's health check: `python -m service.probe [api|worker]`, with exit status 0 or 1."""

import sys

from fracid_service.health_check import main

if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
