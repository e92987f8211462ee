/**
 * File data. A {@link dev.berth.prt.data.WriteBuffer} cuts bytes into blocks, the {@link
 * dev.berth.prt.data.PackWriter} gathers blocks into objects, and an {@link
 * dev.berth.prt.data.ExtentList} says which make up a file. An {@link
 * dev.berth.prt.data.ExtentStream} reads them back through the {@link
 * dev.berth.prt.data.RangeCache}.
 */
@NullMarked
package dev.berth.prt.data;

import org.jspecify.annotations.NullMarked;
