"""The mathematics of CF1 to CF3, the unicyclic forms, paths and the MDPH. No verdicts."""
