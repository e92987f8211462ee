/** The way in: a local tree or a tar stream becomes a tree in the volume. Not API. */
@NullMarked
package dev.berth.archive.in;

import org.jspecify.annotations.NullMarked;
