"""Learning an HMM from untagged text."""
