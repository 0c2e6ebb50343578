def all_are_caught(w): pass
