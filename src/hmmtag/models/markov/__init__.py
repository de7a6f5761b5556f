"""What every hidden Markov model shares, whatever its tables."""
