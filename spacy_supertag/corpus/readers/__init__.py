"""From files of text, records or markup to passages that know their places."""
