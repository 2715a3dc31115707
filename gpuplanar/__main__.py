import sys

from gpuplanar.cli import main

if __name__ == "__main__":
    sys.exit(main())
