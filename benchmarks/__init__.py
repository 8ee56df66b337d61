"""Speed beside commit 742aee6 and other yardsticks. Run with `python -m benchmarks`."""
