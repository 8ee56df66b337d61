"""python -m mortgagelab.benchmarks [names] [--quick]"""

from mortgagelab.benchmarks.harness import main

if __name__ == "__main__":
    main()
