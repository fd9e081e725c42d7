"""PP attachment after Coppola, Birch, Deoskar and Steedman (2011).

Words are numbered through a whole batch of sentences.
"""
