//! A blocking client and server that talk in compressed lines.

use std::io::{self, BufRead, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

use huffstream::HuffmanDuplex;

/// Answers each line in capitals, and the end of the client's stream with a count.
fn serve(listener: &TcpListener) -> io::Result<()> {
    let mut client = HuffmanDuplex::new(listener.accept()?.0);
    let (mut line, mut count) = (String::new(), 0);
    while client.read_line(&mut line)? > 0 {
        client.write_all(line.to_uppercase().as_bytes())?;
        client.flush()?;
        line.clear();
        count += 1;
    }
    write!(client, "{count} lines")?;
    client.try_finish()
}

fn main() -> io::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut server = HuffmanDuplex::new(TcpStream::connect(listener.local_addr()?)?);
    let serving = thread::spawn(move || serve(&listener));

    for request in ["hello\n", "is anyone there?\n"] {
        server.write_all(request.as_bytes())?;
        // Reads never flush: without this, both sides would wait for ever.
        server.flush()?;
        let mut reply = String::new();
        server.read_line(&mut reply)?;
        print!("{reply}");
        assert_eq!(reply, request.to_uppercase());
    }
    server.try_finish()?;
    assert_eq!(io::read_to_string(&mut server)?, "2 lines");
    serving.join().expect("the server panicked")
}
