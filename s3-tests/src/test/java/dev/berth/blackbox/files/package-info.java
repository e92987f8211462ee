/** The file API from curl, and the agreement of all the ways into a volume. */
@NullMarked
package dev.berth.blackbox.files;

import org.jspecify.annotations.NullMarked;
