"""Reports, workbooks, slide decks and pictures."""
