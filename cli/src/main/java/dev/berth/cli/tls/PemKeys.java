package dev.berth.cli.tls;

import dev.berth.BerthException;
import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/**
 * A listener's keys, from PEM files. A handshake reads the files again if a minute has passed, so a
 * renewed certificate needs no restart. Thread-safe.
 */
public final class PemKeys extends X509ExtendedKeyManager {
  private static final Duration REREAD = Duration.ofMinutes(1);

  private final Path certificateFile;
  private final Path keyFile;
  private final InstantSource clock;
  private final Consumer<String> warnings;

  // Guarded by this. An alias is an index, so a handshake that a renewal overtakes keeps its pair.
  private final List<Identity> identities = new ArrayList<>();
  private Instant lastRead;

  PemKeys(Path certificateFile, Path keyFile, InstantSource clock, Consumer<String> warnings) {
    this.certificateFile = certificateFile;
    this.keyFile = keyFile;
    this.clock = clock;
    this.warnings = warnings;
    this.lastRead = clock.instant();
    identities.add(Identity.read(certificateFile, keyFile, lastRead));
  }

  /**
   * Returns a context for listeners.
   *
   * @param warnings hears if the files are later found unusable
   * @throws BerthException with what is wrong, if they are so now
   */
  public static SSLContext context(
      Path certificateFile, Path keyFile, InstantSource clock, Consumer<String> warnings) {
    KeyManager[] keys = {new PemKeys(certificateFile, keyFile, clock, warnings)};
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys, new TrustManager[0], null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java has TLS", e);
    }
  }

  @Override
  public @Nullable String chooseEngineServerAlias(
      String keyType, Principal[] issuers, SSLEngine engine) {
    return aliasFor(keyType);
  }

  @Override
  public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
    return aliasFor(keyType);
  }

  @Override
  public String @Nullable [] getServerAliases(String keyType, Principal[] issuers) {
    String alias = aliasFor(keyType);
    return alias == null ? null : new String[] {alias};
  }

  @Override
  public synchronized X509Certificate[] getCertificateChain(String alias) {
    return identities.get(Integer.parseInt(alias)).chain.toArray(X509Certificate[]::new);
  }

  @Override
  public synchronized PrivateKey getPrivateKey(String alias) {
    return identities.get(Integer.parseInt(alias)).key;
  }

  @Override
  public @Nullable String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
    return null;
  }

  @Override
  public String @Nullable [] getClientAliases(String keyType, Principal[] issuers) {
    return null;
  }

  private synchronized @Nullable String aliasFor(String keyType) {
    Instant now = clock.instant();
    if (Duration.between(lastRead, now).abs().compareTo(REREAD) >= 0) {
      lastRead = now;
      reread();
    }
    int newest = identities.size() - 1;
    return identities.get(newest).key.getAlgorithm().equals(keyType) ? "" + newest : null;
  }

  private void reread() {
    try {
      Identity found = Identity.read(certificateFile, keyFile, lastRead);
      if (!found.chain.equals(identities.get(identities.size() - 1).chain)) {
        identities.add(found);
      }
    } catch (BerthException e) {
      warnings.accept("keeping the certificate that was read before: " + e.getMessage());
    }
  }
}
