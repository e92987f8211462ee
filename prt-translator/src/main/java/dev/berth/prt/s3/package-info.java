/**
 * Signed requests to one S3 server, over connections that are kept alive. It knows nothing of
 * volumes. The AWS SDK's own client does the same with several times the processor time.
 */
@NullMarked
package dev.berth.prt.s3;

import org.jspecify.annotations.NullMarked;
