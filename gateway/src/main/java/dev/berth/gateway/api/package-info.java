/** What S3 and the file API have in common: the shape of a call, and receiving its body. */
@NullMarked
package dev.berth.gateway.api;

import org.jspecify.annotations.NullMarked;
