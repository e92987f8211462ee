/** Encryption at rest: the cipher of blocks, and the wrapping of its key by a passphrase. */
@NullMarked
package dev.berth.prt.crypto;

import org.jspecify.annotations.NullMarked;
