"""The feasibility problem, the verdict, and the certificates with their checkers."""
