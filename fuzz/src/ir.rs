//! Any bytes are either refused with a place inside the source, or are a module that prints and parses back.

pub fn check(bytes: &[u8]) {
    let text = rclc_frontend::decode(bytes.to_vec()).text;
    match rclc_ir::parse(&text) {
        Ok(module) => {
            let printed = module.to_string();
            let again = rclc_ir::parse(&printed).unwrap_or_else(|error| panic!("{printed}: {}", error.message));
            assert_eq!(again.to_string(), printed);
        }
        Err(error) => assert!(text.get(error.span).is_some()),
    }
}
