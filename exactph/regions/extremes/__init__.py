"""Brackets for the least and the greatest next moment: a member inside, a proof outside."""
