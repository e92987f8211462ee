package dev.berth.gateway.http;

import dev.berth.Errno;

/**
 * Why the gateway refuses a request. The names are S3's; the file API reports the status and the
 * errno.
 */
public enum ErrorCode {
  ACCESS_DENIED("AccessDenied", 403, Errno.EACCES),
  ACCESS_FORBIDDEN("AccessForbidden", 403, Errno.EACCES),
  ACL_NOT_SUPPORTED("AccessControlListNotSupported", 400, Errno.EINVAL),
  AUTHORIZATION_HEADER_MALFORMED("AuthorizationHeaderMalformed", 400, Errno.EINVAL),
  AUTHORIZATION_QUERY_PARAMETERS_ERROR("AuthorizationQueryParametersError", 400, Errno.EINVAL),
  BAD_DIGEST("BadDigest", 400, Errno.EINVAL),
  BAD_REQUEST("BadRequest", 400, Errno.EINVAL),
  BUCKET_ALREADY_EXISTS("BucketAlreadyExists", 409, Errno.EEXIST),
  BUCKET_NOT_EMPTY("BucketNotEmpty", 409, Errno.ENOTEMPTY),
  CONTENT_SHA256_MISMATCH("XAmzContentSHA256Mismatch", 400, Errno.EINVAL),
  ENTITY_TOO_LARGE("EntityTooLarge", 400, Errno.EFBIG),
  ENTITY_TOO_SMALL("EntityTooSmall", 400, Errno.EINVAL),
  INCOMPLETE_BODY("IncompleteBody", 400, Errno.EINVAL),
  INSUFFICIENT_STORAGE("InsufficientStorage", 507, Errno.ENOSPC),
  // As Ceph's, which clients do not retry.
  QUOTA_EXCEEDED("QuotaExceeded", 403, Errno.EDQUOT),
  INTERNAL_ERROR("InternalError", 500, Errno.EIO),
  INVALID_ACCESS_KEY_ID("InvalidAccessKeyId", 403, Errno.EACCES),
  INVALID_ARGUMENT("InvalidArgument", 400, Errno.EINVAL),
  INVALID_BUCKET_ACL_WITH_OWNERSHIP("InvalidBucketAclWithObjectOwnership", 400, Errno.EINVAL),
  INVALID_BUCKET_NAME("InvalidBucketName", 400, Errno.EINVAL),
  INVALID_BUCKET_STATE("InvalidBucketState", 409, Errno.EINVAL),
  INVALID_DIGEST("InvalidDigest", 400, Errno.EINVAL),
  INVALID_PART("InvalidPart", 400, Errno.EINVAL),
  INVALID_PART_ORDER("InvalidPartOrder", 400, Errno.EINVAL),
  INVALID_POLICY_DOCUMENT("InvalidPolicyDocument", 400, Errno.EINVAL),
  INVALID_RANGE("InvalidRange", 416, Errno.EINVAL),
  INVALID_REQUEST("InvalidRequest", 400, Errno.EINVAL),
  INVALID_RETENTION_PERIOD("InvalidRetentionPeriod", 400, Errno.EINVAL),
  INVALID_TAG("InvalidTag", 400, Errno.EINVAL),
  INVALID_TOKEN("InvalidToken", 400, Errno.EACCES),
  INVALID_URI("InvalidURI", 400, Errno.EINVAL),
  KEY_TOO_LONG("KeyTooLongError", 400, Errno.ENAMETOOLONG),
  MALFORMED_ACL("MalformedACLError", 400, Errno.EINVAL),
  MALFORMED_POLICY("MalformedPolicy", 400, Errno.EINVAL),
  MALFORMED_POST("MalformedPOSTRequest", 400, Errno.EINVAL),
  MALFORMED_TRAILER("MalformedTrailerError", 400, Errno.EINVAL),
  MALFORMED_XML("MalformedXML", 400, Errno.EINVAL),
  MAX_MESSAGE_LENGTH_EXCEEDED("MaxMessageLengthExceeded", 400, Errno.E2BIG),
  MAX_POST_PRE_DATA_LENGTH_EXCEEDED("MaxPostPreDataLengthExceededError", 400, Errno.E2BIG),
  METADATA_TOO_LARGE("MetadataTooLarge", 400, Errno.E2BIG),
  METHOD_NOT_ALLOWED("MethodNotAllowed", 405, Errno.EINVAL),
  MISSING_CONTENT_LENGTH("MissingContentLength", 411, Errno.EINVAL),
  NO_OWNERSHIP_CONTROLS("OwnershipControlsNotFoundError", 404, Errno.ENODATA),
  NO_SUCH_BUCKET("NoSuchBucket", 404, Errno.ENOENT),
  NO_SUCH_BUCKET_POLICY("NoSuchBucketPolicy", 404, Errno.ENODATA),
  NO_SUCH_CORS("NoSuchCORSConfiguration", 404, Errno.ENODATA),
  NO_SUCH_KEY("NoSuchKey", 404, Errno.ENOENT),
  NO_SUCH_LIFECYCLE_CONFIGURATION("NoSuchLifecycleConfiguration", 404, Errno.ENOENT),
  NO_SUCH_OBJECT_LOCK_CONFIGURATION("NoSuchObjectLockConfiguration", 404, Errno.ENOENT),
  NO_SUCH_PUBLIC_ACCESS_BLOCK("NoSuchPublicAccessBlockConfiguration", 404, Errno.ENODATA),
  NO_SUCH_TAG_SET("NoSuchTagSet", 404, Errno.ENOENT),
  NO_SUCH_UPLOAD("NoSuchUpload", 404, Errno.ENOENT),
  NOT_IMPLEMENTED("NotImplemented", 501, Errno.ENOTSUP),
  NO_SUCH_VERSION("NoSuchVersion", 404, Errno.ENOENT),
  OBJECT_LOCK_CONFIGURATION_NOT_FOUND("ObjectLockConfigurationNotFoundError", 404, Errno.ENOENT),
  OPERATION_ABORTED("OperationAborted", 409, Errno.EBUSY),
  PRECONDITION_FAILED("PreconditionFailed", 412, Errno.ECANCELED),
  REQUEST_TIME_TOO_SKEWED("RequestTimeTooSkewed", 403, Errno.EACCES),
  REQUEST_TIMEOUT("RequestTimeout", 400, Errno.EINVAL),
  SIGNATURE_DOES_NOT_MATCH("SignatureDoesNotMatch", 403, Errno.EACCES),
  SLOW_DOWN("SlowDown", 503, Errno.EBUSY),
  UNRESOLVABLE_GRANT("UnresolvableGrantByEmailAddress", 400, Errno.EINVAL);

  private final String s3Name;
  private final int status;
  private final Errno errno;

  ErrorCode(String s3Name, int status, Errno errno) {
    this.s3Name = s3Name;
    this.status = status;
    this.errno = errno;
  }

  public String s3Name() {
    return s3Name;
  }

  public int status() {
    return status;
  }

  /** Returns the exception to throw. The client reads the message. */
  public Refusal because(String message) {
    return new Refusal(this, errno, message);
  }
}
