/** Comparing a stored tree with a local tree or a tar stream. Not API. */
@NullMarked
package dev.berth.archive.check;

import org.jspecify.annotations.NullMarked;
