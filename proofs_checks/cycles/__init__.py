"""Laws with cycles."""
