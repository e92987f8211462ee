/** What all stored objects share: ids, keys, integer coding, checksummed blocks, numbered logs. */
@NullMarked
package dev.berth.prt.format;

import org.jspecify.annotations.NullMarked;
