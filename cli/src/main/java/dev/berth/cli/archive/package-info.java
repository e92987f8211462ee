/** The commands that move whole trees: {@code archive}, {@code restore} and {@code verify}. */
@NullMarked
package dev.berth.cli.archive;

import org.jspecify.annotations.NullMarked;
