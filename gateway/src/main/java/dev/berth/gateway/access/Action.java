package dev.berth.gateway.access;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a policy calls the things that can be done, and who may do them without a policy. */
public enum Action {
  LIST_ALL_MY_BUCKETS(Needs.KEY, "ListBuckets"),
  CREATE_BUCKET(Needs.KEY, "CreateBucket"),
  DELETE_BUCKET(Needs.BUCKET_OWNER, "DeleteBucket"),
  LIST_BUCKET(Needs.BUCKET_READ, "HeadBucket ListObjects ListObjectsV2"),
  LIST_BUCKET_VERSIONS(Needs.BUCKET_READ, "ListObjectVersions"),
  LIST_BUCKET_MULTIPART_UPLOADS(Needs.BUCKET_READ, "ListMultipartUploads"),
  GET_BUCKET_ACL(Needs.BUCKET_READ_ACP, "GetBucketAcl"),
  PUT_BUCKET_ACL(Needs.BUCKET_WRITE_ACP, "PutBucketAcl"),
  GET_BUCKET_CORS(Needs.BUCKET_OWNER, "GetBucketCors"),
  PUT_BUCKET_CORS(Needs.BUCKET_OWNER, "PutBucketCors DeleteBucketCors"),
  GET_BUCKET_LOCATION(Needs.BUCKET_OWNER, "GetBucketLocation"),
  GET_BUCKET_OBJECT_LOCK_CONFIGURATION(Needs.BUCKET_OWNER, "GetObjectLockConfiguration"),
  PUT_BUCKET_OBJECT_LOCK_CONFIGURATION(Needs.BUCKET_OWNER, "PutObjectLockConfiguration"),
  GET_BUCKET_OWNERSHIP_CONTROLS(Needs.BUCKET_OWNER, "GetBucketOwnershipControls"),
  PUT_BUCKET_OWNERSHIP_CONTROLS(
      Needs.BUCKET_OWNER, "PutBucketOwnershipControls DeleteBucketOwnershipControls"),
  GET_BUCKET_POLICY(Needs.BUCKET_OWNER, "GetBucketPolicy"),
  PUT_BUCKET_POLICY(Needs.BUCKET_OWNER, "PutBucketPolicy"),
  DELETE_BUCKET_POLICY(Needs.BUCKET_OWNER, "DeleteBucketPolicy"),
  GET_BUCKET_POLICY_STATUS(Needs.BUCKET_OWNER, "GetBucketPolicyStatus"),
  GET_BUCKET_PUBLIC_ACCESS_BLOCK(Needs.BUCKET_OWNER, "GetPublicAccessBlock"),
  PUT_BUCKET_PUBLIC_ACCESS_BLOCK(
      Needs.BUCKET_OWNER, "PutPublicAccessBlock DeletePublicAccessBlock"),
  GET_BUCKET_TAGGING(Needs.BUCKET_OWNER, "GetBucketTagging"),
  PUT_BUCKET_TAGGING(Needs.BUCKET_OWNER, "PutBucketTagging DeleteBucketTagging"),
  GET_BUCKET_VERSIONING(Needs.BUCKET_OWNER, "GetBucketVersioning"),
  PUT_BUCKET_VERSIONING(Needs.BUCKET_OWNER, "PutBucketVersioning"),
  GET_LIFECYCLE_CONFIGURATION(Needs.BUCKET_OWNER, "GetBucketLifecycleConfiguration"),
  PUT_LIFECYCLE_CONFIGURATION(
      Needs.BUCKET_OWNER, "PutBucketLifecycleConfiguration DeleteBucketLifecycle"),

  GET_OBJECT(Needs.OBJECT_READ, "GetObject HeadObject GetObjectAttributes"),
  GET_OBJECT_VERSION(Needs.OBJECT_READ, ""),
  PUT_OBJECT(
      Needs.BUCKET_WRITE,
      "PutObject PostObject CopyObject CreateMultipartUpload UploadPart UploadPartCopy"
          + " CompleteMultipartUpload"),
  ABORT_MULTIPART_UPLOAD(Needs.UPLOAD, "AbortMultipartUpload"),
  LIST_MULTIPART_UPLOAD_PARTS(Needs.UPLOAD, "ListParts"),
  DELETE_OBJECT(Needs.BUCKET_WRITE, "DeleteObject DeleteObjects"),
  DELETE_OBJECT_VERSION(Needs.BUCKET_OWNER, ""),
  GET_OBJECT_ACL(Needs.OBJECT_READ_ACP, "GetObjectAcl"),
  GET_OBJECT_VERSION_ACL(Needs.OBJECT_READ_ACP, ""),
  PUT_OBJECT_ACL(Needs.OBJECT_WRITE_ACP, "PutObjectAcl"),
  PUT_OBJECT_VERSION_ACL(Needs.OBJECT_WRITE_ACP, ""),
  GET_OBJECT_TAGGING(Needs.EITHER_OWNER, "GetObjectTagging"),
  GET_OBJECT_VERSION_TAGGING(Needs.EITHER_OWNER, ""),
  PUT_OBJECT_TAGGING(Needs.EITHER_OWNER, "PutObjectTagging"),
  PUT_OBJECT_VERSION_TAGGING(Needs.EITHER_OWNER, ""),
  DELETE_OBJECT_TAGGING(Needs.EITHER_OWNER, "DeleteObjectTagging"),
  DELETE_OBJECT_VERSION_TAGGING(Needs.EITHER_OWNER, ""),
  GET_OBJECT_RETENTION(Needs.OBJECT_LOCK, "GetObjectRetention"),
  PUT_OBJECT_RETENTION(Needs.OBJECT_LOCK, "PutObjectRetention"),
  GET_OBJECT_LEGAL_HOLD(Needs.OBJECT_LOCK, "GetObjectLegalHold"),
  PUT_OBJECT_LEGAL_HOLD(Needs.OBJECT_LOCK, "PutObjectLegalHold"),
  BYPASS_GOVERNANCE_RETENTION(Needs.BUCKET_OWNER, "");

  /** What allows an action where no policy speaks of it. */
  enum Needs {
    KEY,
    BUCKET_OWNER,
    BUCKET_READ,
    BUCKET_WRITE,
    BUCKET_READ_ACP,
    BUCKET_WRITE_ACP,
    EITHER_OWNER,
    /** To own the bucket, though what is locked is an object. */
    OBJECT_LOCK,
    OBJECT_READ,
    OBJECT_READ_ACP,
    OBJECT_WRITE_ACP,
    /** To own the bucket, or to have started the upload. */
    UPLOAD
  }

  /** Policies written for AWS often name these. No request here ever needs one. */
  private static final String UNUSED =
      "GetObjectAttributes GetObjectVersionAttributes GetObjectTorrent RestoreObject"
          + " GetBucketWebsite PutBucketWebsite DeleteBucketWebsite GetBucketLogging"
          + " PutBucketLogging GetBucketNotification PutBucketNotification"
          + " GetBucketRequestPayment PutBucketRequestPayment GetEncryptionConfiguration"
          + " PutEncryptionConfiguration GetReplicationConfiguration PutReplicationConfiguration"
          + " GetAccelerateConfiguration PutAccelerateConfiguration";

  private final Needs needs;
  private final String operations;
  private final String policyName;

  Action(Needs needs, String operations) {
    this.needs = needs;
    this.operations = operations;
    this.policyName = "s3:" + name().replace("_", "").toLowerCase(Locale.ROOT);
  }

  /** Returns the action of an S3 operation. One that has none cannot be routed. */
  public static Action ofOperation(String operation) {
    return Stream.of(values())
        .filter(action -> List.of(action.operations.split(" ", -1)).contains(operation))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("no Action lists " + operation));
  }

  /** Returns the action that is needed instead when a request names a version. */
  public Action onVersion() {
    return switch (this) {
      case GET_OBJECT -> GET_OBJECT_VERSION;
      case DELETE_OBJECT -> DELETE_OBJECT_VERSION;
      case GET_OBJECT_ACL -> GET_OBJECT_VERSION_ACL;
      case PUT_OBJECT_ACL -> PUT_OBJECT_VERSION_ACL;
      case GET_OBJECT_TAGGING -> GET_OBJECT_VERSION_TAGGING;
      case PUT_OBJECT_TAGGING -> PUT_OBJECT_VERSION_TAGGING;
      case DELETE_OBJECT_TAGGING -> DELETE_OBJECT_VERSION_TAGGING;
      default -> this;
    };
  }

  /** Tells whether the decision depends on the object that is there: its owner, ACL or tags. */
  public boolean concernsExistingObject() {
    return switch (needs) {
      case EITHER_OWNER, OBJECT_LOCK, OBJECT_READ, OBJECT_READ_ACP, OBJECT_WRITE_ACP -> true;
      default -> false;
    };
  }

  /** Tells whether whoever started an upload may do this to it, unless a policy forbids it. */
  public boolean isOpenToInitiator() {
    return needs == Needs.UPLOAD;
  }

  /** Returns the name as policies write it, such as {@code s3:GetObject}. */
  @Override
  public String toString() {
    return Stream.of(name().split("_", -1))
        .map(word -> word.charAt(0) + word.substring(1).toLowerCase(Locale.ROOT))
        .collect(Collectors.joining("", "s3:", ""));
  }

  Needs needs() {
    return needs;
  }

  /** Returns the name in lower case, since policies may use any. */
  String policyName() {
    return policyName;
  }

  static boolean anyMatches(String pattern) {
    return Stream.concat(
            Stream.of(values()).map(Action::policyName),
            Stream.of(UNUSED.split(" ", -1)).map(name -> "s3:" + name.toLowerCase(Locale.ROOT)))
        .anyMatch(name -> Wildcard.matches(pattern, name));
  }
}
