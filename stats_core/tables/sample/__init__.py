"""Tables that hold one sample. `schema` lists the steps; the other modules each know one part of them."""
