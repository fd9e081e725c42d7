"""The treebank PCFG: its grammar, its lexicon and the chart."""
