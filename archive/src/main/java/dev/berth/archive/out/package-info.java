/** The way out: a tree in the volume becomes a local tree or a tar stream. Not API. */
@NullMarked
package dev.berth.archive.out;

import org.jspecify.annotations.NullMarked;
