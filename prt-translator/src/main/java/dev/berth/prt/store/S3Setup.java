package dev.berth.prt.store;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.prt.runtime.Futures;
import dev.berth.prt.s3.S3Http;
import dev.berth.prt.s3.Server;
import dev.berth.prt.s3.Signer;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.awscore.endpoint.AwsClientEndpointProvider;
import software.amazon.awssdk.awscore.endpoint.DualstackEnabledProvider;
import software.amazon.awssdk.awscore.endpoint.FipsEnabledProvider;
import software.amazon.awssdk.awscore.endpoints.AwsEndpointAttribute;
import software.amazon.awssdk.awscore.endpoints.authscheme.SigV4AuthScheme;
import software.amazon.awssdk.core.exception.SdkClientException;
import software.amazon.awssdk.endpoints.Endpoint;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.AwsProfileRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.DefaultAwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.SystemSettingsRegionProvider;
import software.amazon.awssdk.services.s3.endpoints.S3EndpointParams;
import software.amazon.awssdk.services.s3.endpoints.S3EndpointProvider;

/** Has the AWS SDK find a store's endpoint, region and credentials, as its other users expect. */
final class S3Setup {
  private S3Setup() {}

  static S3Address withConfiguredEndpoint(S3Address address) {
    if (address.endpoint() != null) {
      return address;
    }
    URI endpoint;
    try {
      endpoint =
          AwsClientEndpointProvider.builder()
              .serviceEndpointOverrideEnvironmentVariable("AWS_ENDPOINT_URL_S3")
              .serviceEndpointOverrideSystemProperty("aws.endpointUrlS3")
              .serviceProfileProperty("s3")
              .resolveFromOverrides()
              .orElse(null);
    } catch (RuntimeException e) {
      throw badSettings(e);
    }
    return new S3Address(address.bucket(), address.prefix(), endpoint);
  }

  static Supplier<Signer.Credentials> credentials(
      S3Address address, @Nullable String accessKey, @Nullable String secretKey) {
    if (accessKey == null && secretKey == null) {
      return explaining(address, DefaultCredentialsProvider.builder().build());
    }
    if (accessKey == null || accessKey.isBlank() || secretKey == null || secretKey.isBlank()) {
      throw Stores.invalid("the store needs both an access key and a secret key; give both");
    }
    return () -> new Signer.Credentials(accessKey.strip(), secretKey.strip(), Optional.empty());
  }

  /** Having no credentials is a mistake of the user's; failing to renew them may pass. */
  private static Supplier<Signer.Credentials> explaining(
      S3Address address, AwsCredentialsProvider chain) {
    AtomicBoolean everFound = new AtomicBoolean();
    return () -> {
      try {
        AwsCredentials found = chain.resolveCredentials();
        everFound.set(true);
        return new Signer.Credentials(
            found.accessKeyId().strip(),
            found.secretAccessKey().strip(),
            found instanceof AwsSessionCredentials session
                ? Optional.of(session.sessionToken().strip())
                : Optional.empty());
      } catch (SdkClientException e) {
        if (everFound.get()) {
          throw new TransientStoreException("the credentials could not be renewed", e);
        }
        throw new BerthException(
            Errno.EACCES,
            "there are no credentials for the store "
                + address
                + "; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE",
            e);
      }
    };
  }

  /** Returns a client whose paths start in the bucket. */
  static S3Http connect(
      S3Address address, Supplier<Signer.Credentials> credentials, Duration stallLimit) {
    try {
      URI endpoint = address.endpoint();
      Bucket bucket =
          endpoint == null
              ? atAws(address.bucket(), region(address))
              : new Bucket(
                  URI.create(endpoint.toString().replaceFirst("/*$", "/") + address.bucket()),
                  region(address).id().replace(Region.AWS_GLOBAL.id(), Region.US_EAST_1.id()),
                  "s3");
      return new S3Http(
          Server.at(bucket.url()),
          new Signer(credentials, bucket.region(), bucket.service()),
          stallLimit);
    } catch (BerthException e) {
      throw e;
    } catch (RuntimeException e) {
      throw badSettings(e);
    }
  }

  /** A bucket's URL, and for what its requests are signed. */
  record Bucket(URI url, String region, String service) {}

  /** The SDK has the rules for every region and kind of name. */
  static Bucket atAws(String bucket, Region region) {
    S3EndpointParams.Builder wanted = S3EndpointParams.builder().bucket(bucket).region(region);
    FipsEnabledProvider.builder().build().isFipsEnabled().ifPresent(wanted::useFips);
    DualstackEnabledProvider.builder().build().isDualstackEnabled().ifPresent(wanted::useDualStack);
    Endpoint endpoint =
        Futures.join(S3EndpointProvider.defaultProvider().resolveEndpoint(wanted.build()));
    if (endpoint.attribute(AwsEndpointAttribute.AUTH_SCHEMES).get(0)
        instanceof SigV4AuthScheme scheme) {
      return new Bucket(
          endpoint.endpointUrl().toUri(), scheme.signingRegion(), scheme.signingName());
    }
    throw new IllegalArgumentException(bucket + " is not a general purpose bucket");
  }

  private static Region region(S3Address address) {
    // Instance metadata says nothing about another store, and is slow to fail outside AWS.
    AwsRegionProvider chain =
        address.endpoint() == null
            ? new DefaultAwsRegionProviderChain()
            : new AwsRegionProviderChain(
                new SystemSettingsRegionProvider(), new AwsProfileRegionProvider());
    try {
      return chain.getRegion();
    } catch (SdkClientException e) {
      return Region.US_EAST_1;
    }
  }

  private static BerthException badSettings(RuntimeException e) {
    return new BerthException(
        Errno.EINVAL,
        "the AWS settings cannot be used ("
            + Bytes.utf8(String.valueOf(e.getMessage()))
            + "); check the AWS_* variables and the files in ~/.aws",
        e);
  }
}
