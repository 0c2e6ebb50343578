"""Small nests in surroundings that put the facts about them out of date."""
