/** Walks trees as a cut found them, and writes the catalogs that snapshots are made of. */
@NullMarked
package dev.berth.maintenance.image;

import org.jspecify.annotations.NullMarked;
