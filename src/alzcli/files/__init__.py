"""The files that alz writes: stamped with their origin, versioned, and replaced atomically."""
