"""Converting an analysis to a scheme of dependencies: UD, or that of spaCy's English pipelines."""
