/** Who may mount what, in the manner of exports(5), and the parser of that notation. */
@NullMarked
package dev.berth.bridge.nfs.export;

import org.jspecify.annotations.NullMarked;
