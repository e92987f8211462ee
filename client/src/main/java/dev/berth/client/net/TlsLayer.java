package dev.berth.client.net;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.cert.Certificate;
import java.security.cert.CertificateEncodingException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;

/**
 * TLS 1.3 under one link. It only turns buffers into buffers. For the event loop.
 *
 * <p>A caller asks no authority about the listener's certificate. The {@link Handshake} that comes
 * next vouches for it, because both proofs of the volume's secret cover the certificate as their
 * end saw it (channel binding, as in RFC 5929). Whoever sits in between has shown another.
 */
final class TlsLayer {
  private static final int RECORDS_AT_ONCE = 7;
  private static final ByteBuffer[] NO_BUFFERS = {};

  private final SSLEngine engine;
  private final ByteBuffer arrived;
  private ByteBuffer record = ByteBuffer.allocate(0);
  private final Queue<ByteBuffer> unsent = new ArrayDeque<>();
  private long unsentBytes;

  private TlsLayer(SSLContext context, boolean calls) throws SSLException {
    engine = context.createSSLEngine();
    engine.setUseClientMode(calls);
    engine.setEnabledProtocols(new String[] {"TLSv1.3"});
    engine.beginHandshake();
    arrived = ByteBuffer.allocate(engine.getSession().getPacketBufferSize());
  }

  static TlsLayer forListener(SSLContext identity) throws SSLException {
    return new TlsLayer(identity, false);
  }

  static TlsLayer forCaller() throws SSLException {
    return new TlsLayer(VouchedForLater.CONTEXT, true);
  }

  /** Returns where to put what comes from the socket. Its plain text is never longer. */
  ByteBuffer arrived() {
    return arrived;
  }

  /** Decrypts every whole record that has arrived. The handshake's answers go to the socket. */
  void decrypt(ByteBuffer plain, Consumer<ByteBuffer> socket) throws IOException {
    arrived.flip();
    while (arrived.hasRemaining() && checked(engine.unwrap(arrived, plain)).bytesConsumed() > 0) {
      negotiate(socket);
    }
    if (!arrived.compact().hasRemaining()) {
      throw new SSLException("a TLS record is over the size limit");
    }
  }

  void send(ByteBuffer plain) {
    unsent.add(plain);
    unsentBytes += plain.remaining();
  }

  long unsentBytes() {
    return unsentBytes;
  }

  /**
   * Encrypts a few more records, so that a large message neither stalls the loop nor is held twice.
   */
  void encrypt(Consumer<ByteBuffer> socket) throws IOException {
    for (int i = 0; i < RECORDS_AT_ONCE && negotiate(socket) && !unsent.isEmpty(); i++) {
      socket.accept(nextRecord());
    }
  }

  /** Takes the handshake as far as it goes, and tells whether it is over. */
  private boolean negotiate(Consumer<ByteBuffer> socket) throws IOException {
    while (true) {
      HandshakeStatus status = engine.getHandshakeStatus();
      switch (status) {
        case NEED_TASK -> engine.getDelegatedTask().run();
        case NEED_WRAP -> socket.accept(nextRecord());
        default -> {
          return status == HandshakeStatus.NOT_HANDSHAKING;
        }
      }
    }
  }

  /** Returns the listener's certificate, once plain text has arrived. */
  byte[] binding() throws SSLException {
    SSLSession session = engine.getSession();
    Certificate[] chain =
        engine.getUseClientMode() ? session.getPeerCertificates() : session.getLocalCertificates();
    try {
      return chain[0].getEncoded();
    } catch (CertificateEncodingException e) {
      throw new SSLException(e);
    }
  }

  private ByteBuffer nextRecord() throws IOException {
    // A peer can make the engine raise its size of a record.
    int maxBytes = engine.getSession().getPacketBufferSize();
    record = record.capacity() < maxBytes ? ByteBuffer.allocate(maxBytes) : record.clear();
    unsentBytes -= checked(engine.wrap(unsent.toArray(NO_BUFFERS), record)).bytesConsumed();
    while (!unsent.isEmpty() && !unsent.element().hasRemaining()) {
      unsent.remove();
    }
    return ByteBuffer.allocate(record.position()).put(record.flip()).flip();
  }

  /** Every buffer holds a whole record, so to run short means that the next is incomplete. */
  private static SSLEngineResult checked(SSLEngineResult result) throws EOFException {
    if (result.getStatus() == SSLEngineResult.Status.CLOSED) {
      throw new EOFException("it closed the connection");
    }
    return result;
  }

  /** Leaves the judgement of a listener to the handshake of the nodes. */
  private static final class VouchedForLater implements X509TrustManager {
    static final SSLContext CONTEXT = newContext();

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String keyExchange) {}

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String keyExchange)
        throws CertificateException {
      throw new CertificateException("callers show no certificates");
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }

    private static SSLContext newContext() {
      try {
        SSLContext context = SSLContext.getInstance("TLSv1.3");
        context.init(new KeyManager[0], new TrustManager[] {new VouchedForLater()}, null);
        return context;
      } catch (GeneralSecurityException e) {
        throw new IllegalStateException("every Java has TLS 1.3", e);
      }
    }
  }
}
