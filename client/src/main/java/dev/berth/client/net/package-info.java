/** How bytes get from one node to another. What they mean is the protocol package's business. */
@NullMarked
package dev.berth.client.net;

import org.jspecify.annotations.NullMarked;
