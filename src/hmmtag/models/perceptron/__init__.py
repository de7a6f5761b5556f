"""The `perceptron` method, which corrects the default HMM's posteriors."""
