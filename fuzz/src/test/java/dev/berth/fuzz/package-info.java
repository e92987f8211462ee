/**
 * What the fuzz targets share. Each target lies in the package of the parser that it feeds, and
 * {@code scripts/fuzz} runs it under Jazzer.
 */
@NullMarked
package dev.berth.fuzz;

import org.jspecify.annotations.NullMarked;
