"""The Processing provider. Algorithm ids and parameter names are public: never change one."""
